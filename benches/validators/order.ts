// The benchmark's subject: nested objects, with tagged unions at two levels.

export interface Order {
  id: string;
  status: "open" | "paid" | "shipped" | "cancelled";
  customer: Customer;
  lines: Line[];
  payment: Payment;
  note?: string;
}

export interface Customer {
  name: string;
  tags: string[];
  billing: Address;
  shipping: Address | null;
}

export interface Address {
  street: string;
  city: string;
  zip?: string;
  position: { latitude: number; longitude: number };
}

export type Line =
  | { kind: "product"; sku: string; quantity: number; price: Money }
  | { kind: "service"; hours: number; rate: Money; remote: boolean }
  | { kind: "discount"; percent: number; code?: string }
  | { kind: "bundle"; name: string; parts: { sku: string; quantity: number }[] };

export type Payment =
  | { method: "card"; last4: string; expires: { month: number; year: number } }
  | { method: "transfer"; iban: string }
  | { method: "invoice"; days: number; address: Address };

export interface Money {
  amount: number;
  currency: "EUR" | "USD" | "JPY";
}
