
// Objects of the browser that no JSON value fits. They are known by name alone, so that a type may mention them.
// Where the compiler is installed, its own declarations take the place of all in this file.

interface __Host<Name> {
  __is(): Name;
}

interface HTMLAnchorElement extends HTMLElement, __Host<"HTMLAnchorElement"> {}
interface HTMLAudioElement extends HTMLElement, __Host<"HTMLAudioElement"> {}
interface HTMLButtonElement extends HTMLElement, __Host<"HTMLButtonElement"> {}
interface HTMLCanvasElement extends HTMLElement, __Host<"HTMLCanvasElement"> {}
interface HTMLDivElement extends HTMLElement, __Host<"HTMLDivElement"> {}
interface HTMLFormElement extends HTMLElement, __Host<"HTMLFormElement"> {}
interface HTMLIFrameElement extends HTMLElement, __Host<"HTMLIFrameElement"> {}
interface HTMLImageElement extends HTMLElement, __Host<"HTMLImageElement"> {}
interface HTMLInputElement extends HTMLElement, __Host<"HTMLInputElement"> {}
interface HTMLLinkElement extends HTMLElement, __Host<"HTMLLinkElement"> {}
interface HTMLMediaElement extends HTMLElement, __Host<"HTMLMediaElement"> {}
interface HTMLScriptElement extends HTMLElement, __Host<"HTMLScriptElement"> {}
interface HTMLSelectElement extends HTMLElement, __Host<"HTMLSelectElement"> {}
interface HTMLSpanElement extends HTMLElement, __Host<"HTMLSpanElement"> {}
interface HTMLStyleElement extends HTMLElement, __Host<"HTMLStyleElement"> {}
interface HTMLTableElement extends HTMLElement, __Host<"HTMLTableElement"> {}
interface HTMLTextAreaElement extends HTMLElement, __Host<"HTMLTextAreaElement"> {}
interface HTMLVideoElement extends HTMLElement, __Host<"HTMLVideoElement"> {}

interface SVGSVGElement extends SVGElement, __Host<"SVGSVGElement"> {}

interface DocumentFragment extends Node, __Host<"DocumentFragment"> {}
interface ShadowRoot extends Node, __Host<"ShadowRoot"> {}
interface Text extends Node, __Host<"Text"> {}
interface XMLDocument extends Node, __Host<"XMLDocument"> {}

interface AnimationEvent extends Event, __Host<"AnimationEvent"> {}
interface ClipboardEvent extends Event, __Host<"ClipboardEvent"> {}
interface CloseEvent extends Event, __Host<"CloseEvent"> {}
interface CompositionEvent extends Event, __Host<"CompositionEvent"> {}
interface DragEvent extends Event, __Host<"DragEvent"> {}
interface ErrorEvent extends Event, __Host<"ErrorEvent"> {}
interface FocusEvent extends Event, __Host<"FocusEvent"> {}
interface InputEvent extends Event, __Host<"InputEvent"> {}
interface KeyboardEvent extends Event, __Host<"KeyboardEvent"> {}
interface MouseEvent extends Event, __Host<"MouseEvent"> {}
interface PointerEvent extends Event, __Host<"PointerEvent"> {}
interface ProgressEvent extends Event, __Host<"ProgressEvent"> {}
interface SubmitEvent extends Event, __Host<"SubmitEvent"> {}
interface TouchEvent extends Event, __Host<"TouchEvent"> {}
interface TransitionEvent extends Event, __Host<"TransitionEvent"> {}
interface UIEvent extends Event, __Host<"UIEvent"> {}
interface WheelEvent extends Event, __Host<"WheelEvent"> {}

interface AudioContext extends EventTarget, __Host<"AudioContext"> {}
interface BroadcastChannel extends EventTarget, __Host<"BroadcastChannel"> {}
interface EventSource extends EventTarget, __Host<"EventSource"> {}
interface FileReader extends EventTarget, __Host<"FileReader"> {}
interface MediaStream extends EventTarget, __Host<"MediaStream"> {}
interface MediaStreamTrack extends EventTarget, __Host<"MediaStreamTrack"> {}
interface MessagePort extends EventTarget, __Host<"MessagePort"> {}
interface OffscreenCanvas extends EventTarget, __Host<"OffscreenCanvas"> {}
interface Worker extends EventTarget, __Host<"Worker"> {}
interface XMLHttpRequest extends EventTarget, __Host<"XMLHttpRequest"> {}

interface AudioBuffer extends __Host<"AudioBuffer"> {}
interface CSSStyleDeclaration extends __Host<"CSSStyleDeclaration"> {}
interface CSSStyleSheet extends __Host<"CSSStyleSheet"> {}
interface CanvasGradient extends __Host<"CanvasGradient"> {}
interface CanvasPattern extends __Host<"CanvasPattern"> {}
interface CanvasRenderingContext2D extends __Host<"CanvasRenderingContext2D"> {}
interface Crypto extends __Host<"Crypto"> {}
interface DOMMatrix extends __Host<"DOMMatrix"> {}
interface DOMRect extends __Host<"DOMRect"> {}
interface DOMRectReadOnly extends __Host<"DOMRectReadOnly"> {}
interface DataTransfer extends __Host<"DataTransfer"> {}
interface History extends __Host<"History"> {}
interface ImageBitmap extends __Host<"ImageBitmap"> {}
interface ImageData extends __Host<"ImageData"> {}
interface Location extends __Host<"Location"> {}
interface Navigator extends __Host<"Navigator"> {}
interface NodeList extends __Host<"NodeList"> {}
interface Path2D extends __Host<"Path2D"> {}
interface Range extends __Host<"Range"> {}
interface Selection extends __Host<"Selection"> {}
interface TextDecoder extends __Host<"TextDecoder"> {}
interface TextEncoder extends __Host<"TextEncoder"> {}
interface WebGL2RenderingContext extends __Host<"WebGL2RenderingContext"> {}
interface WebGLRenderingContext extends __Host<"WebGLRenderingContext"> {}

type __Stages<Name extends string, Stage extends string> = `${Name}${"start" | "end" | Stage}`;
type __Moves = "down" | "up" | "move" | "over" | "out" | "enter" | "leave";
type __EventName =
  | `${"mouse" | "pointer"}${__Moves}` | `pointer${"cancel" | "rawupdate"}` | `${"got" | "lost"}pointercapture`
  | `${"" | "aux" | "dbl"}click` | `context${"menu" | "lost" | "restored"}` | `key${"down" | "up" | "press"}` | "wheel"
  | __Stages<"touch", "move" | "cancel"> | __Stages<"drag", "" | "enter" | "leave" | "over"> | "drop"
  | __Stages<"animation", "cancel" | "iteration"> | __Stages<"webkitanimation", "iteration">
  | __Stages<"transition", "cancel" | "run"> | "webkittransitionend" | __Stages<"composition", "update">
  | `focus${"" | "in" | "out"}` | "blur" | `${"" | "before"}${"input" | "toggle"}` | "beforematch"
  | `${"" | "cue" | "duration" | "rate" | "selection" | "slot" | "volume"}change` | `fullscreen${"change" | "error"}`
  | "copy" | "cut" | "paste" | `select${"" | "start"}` | `scroll${"" | "end"}` | "resize"
  | "submit" | "reset" | "invalid" | "formdata" | "cancel" | "close" | "abort" | "error" | "securitypolicyviolation"
  | `load${"" | "start" | "eddata" | "edmetadata"}` | "progress" | `canplay${"" | "through"}` | `play${"" | "ing"}`
  | `seek${"ed" | "ing"}` | "pause" | "emptied" | "ended" | "stalled" | "suspend" | "timeupdate" | "waiting";
interface HTMLElementEventMap extends Record<__EventName, Event> {}
