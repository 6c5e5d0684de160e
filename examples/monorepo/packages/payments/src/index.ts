import type { Webhook } from "./generated/webhook";

export function describe({ reference, outcome }: Webhook): string {
  return outcome.status === "paid" ? `${reference} is paid` : `${reference} is declined: ${outcome.code}`;
}
