import type { Money, Page } from "@shop/shared";

/** Something that the shop sells. */
export interface Product {
  /** @pattern ^[A-Z0-9-]+$ */
  sku: string;
  /** @maxLength 120 */
  title: string;
  price: Money;
  tags?: string[];
}

/** The fields that an update may change. */
export type ProductPatch = Partial<Omit<Product, "sku">>;

export type ProductPage = Page<Product>;
