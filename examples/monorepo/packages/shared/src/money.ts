export type Currency = "EUR" | "GBP" | "USD";

export interface Money {
  /**
   * In the currency's smallest unit.
   * @TJS-type integer
   * @minimum 0
   */
  amount: number;
  currency: Currency;
}

export function formatMoney({ amount, currency }: Money): string {
  return new Intl.NumberFormat("en", { style: "currency", currency }).format(amount / 100);
}
