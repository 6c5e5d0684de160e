import type { Product } from "@shop/catalog";
import type { Address, Money } from "@shop/shared";

export interface Line extends Pick<Product, "sku" | "price"> {
  /**
   * @TJS-type integer
   * @minimum 1
   */
  quantity: number;
}

export interface Order {
  /** @format uuid */
  id: string;
  /** @minItems 1 */
  lines: Line[];
  shipTo: Address;
  total: Money;
  note?: string;
}

/** What a customer sends to place an order. */
export type NewOrder = Omit<Order, "id" | "total">;
