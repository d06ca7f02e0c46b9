// A class's own constructor leaves the type of its keys to inference, and TypeScript infers from where the result
// goes: in `StringVec.from(new StringSet())` it would take the set for one of text or bytes. So each live collection
// is exported as `Set` is, as an interface and a constructor whose signatures say what they return. Its class
// gives the exported name by a getter, since to redefine `name` would make the class a slow dictionary in V8.

/** The static members of a class, without its constructor. `instanceof` narrows to `Instance`. */
export type Statics<Class, Instance> = Omit<Class, "prototype"> & { prototype: Instance };

/** Any type argument. `instanceof` gives it for a generic class too. */
// biome-ignore lint/suspicious/noExplicitAny: nothing else narrows a union of collections.
export type AnyArgument = any;
