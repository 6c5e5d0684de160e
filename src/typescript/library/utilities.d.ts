// The utility types. The library's comments are of the `//` kind, so that none ends up in a schema.

type PropertyKey = string | number | symbol;

// All that comes from an import of a missing package under `@ts-ignore`.
type __Unresolved = any;
declare const __Unresolved: any;

type Partial<Source> = { [Key in keyof Source]?: Source[Key] };
type Required<Source> = { [Key in keyof Source]-?: Source[Key] };
type Readonly<Source> = { readonly [Key in keyof Source]: Source[Key] };
type Pick<Source, Kept extends keyof Source> = { [Key in Kept]: Source[Key] };
type Omit<Source, Dropped extends PropertyKey> = Pick<Source, Exclude<keyof Source, Dropped>>;
type Record<Keys extends PropertyKey, Value> = { [Key in Keys]: Value };

type Exclude<Member, Dropped> = Member extends Dropped ? never : Member;
type Extract<Member, Kept> = Member extends Kept ? Member : never;
type NonNullable<Value> = Value & {};

type Parameters<Fn> = Fn extends (...all: infer All) => any ? All : never;
type ReturnType<Fn> = Fn extends (...all: any) => infer Result ? Result : any;
type ConstructorParameters<Class> = Class extends abstract new (...all: infer All) => any ? All : never;
type InstanceType<Class> = Class extends abstract new (...all: any) => infer Made ? Made : any;
type ThisParameterType<Fn> = Fn extends (this: infer This, ...all: never) => any ? This : unknown;
type OmitThisParameter<Fn> =
  unknown extends ThisParameterType<Fn>
    ? Fn
    : Fn extends (...all: infer All) => infer Result
      ? (...all: All) => Result
      : Fn;
interface ThisType<This> {}

type Awaited<Value> = Value extends null | undefined
  ? Value
  : Value extends Promise<infer Inner>
    ? Awaited<Inner>
    : Value extends { then(settle: infer Settle, ...others: any): any }
      ? Awaited<Parameters<NonNullable<Settle>>[0]>
      : Value;

type Uppercase<Text extends string> = intrinsic;
type Lowercase<Text extends string> = intrinsic;
type Capitalize<Text extends string> = intrinsic;
type Uncapitalize<Text extends string> = intrinsic;
type NoInfer<Value> = intrinsic;

// What spreading a value yields.
type __Yielded<Source> = Source extends Iterable<infer Item> ? Item : never;

type ClassDecorator = (target: any) => any;
type PropertyDecorator = (target: Object, key: string | symbol) => void;
type MethodDecorator = (target: Object, key: string | symbol, descriptor: PropertyDescriptor) => any;
type ParameterDecorator = (target: Object, key: string | symbol | undefined, position: number) => void;
