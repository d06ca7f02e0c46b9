export interface LoanFunctions {
  /** What another addon calls to borrow a vector. */
  lender(): unknown;
}
