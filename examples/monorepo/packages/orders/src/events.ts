import type { Order } from "./order";

/** What the orders service publishes. */
export type OrderEvent =
  | { kind: "placed"; order: Order }
  | { kind: "shipped"; id: Order["id"]; trackingNumber: string }
  | { kind: "cancelled"; id: Order["id"]; reason: string | null };
