// What to do about invalid bytes.

const skipping = "set the lossy option, or leave such lines out with onInvalid";

export const generalCure = `name its encoding with the encoding option, such as "windows-1252", or ${skipping}`;

export const cureForStrayBytes = `the rest is UTF-8, so ${skipping}`;
