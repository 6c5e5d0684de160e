export interface Address {
  /** @minLength 1 */
  street: string;
  /** @minLength 1 */
  city: string;
  postcode: string;
  /**
   * An ISO 3166 code.
   * @pattern ^[A-Z]{2}$
   */
  country: string;
}
