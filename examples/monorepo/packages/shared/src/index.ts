export * from "./address";
export * from "./money";
export * from "./page";
