
// Temporal's values, each of which is a string in JSON. An installed compiler that knows them has the whole namespace.

declare namespace Temporal {
  interface Duration extends __Host<"Duration"> { toJSON(): string }
  interface Instant extends __Host<"Instant"> { toJSON(): string }
  interface PlainDate extends __Host<"PlainDate"> { toJSON(): string }
  interface PlainDateTime extends __Host<"PlainDateTime"> { toJSON(): string }
  interface PlainMonthDay extends __Host<"PlainMonthDay"> { toJSON(): string }
  interface PlainTime extends __Host<"PlainTime"> { toJSON(): string }
  interface PlainYearMonth extends __Host<"PlainYearMonth"> { toJSON(): string }
  interface ZonedDateTime extends __Host<"ZonedDateTime"> { toJSON(): string }
}
