export * from "./events";
export * from "./order";
