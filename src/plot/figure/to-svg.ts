import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { show } from "../../core/options.js";
import { SVG_NAMESPACE } from "./elements.js";

const [ELEMENT_NODE, TEXT_NODE] = [1, 3];
const ENTITIES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };
/** Markup, and the characters that XML 1.0 forbids even as references. */
const UNSAFE = /[&<>"]|[^\t\n\r\u0020-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;

/**
 * The text of a standalone SVG file: well-formed XML, whatever the labels hold.
 *
 * @param plot - The result of `figure` or of a one-call plot.
 */
export function toSvg(plot: SVGSVGElement): string {
  if ((plot as Partial<Element> | null)?.localName !== "svg") {
    const problem = `expected the SVG element of a plot, got ${show(plot)}; draw marks with figure({ marks })`;
    throw new TensorFdaError("INVALID_INPUT", "toSvg", problem);
  }
  return `${writeElement(plot, ` xmlns="${SVG_NAMESPACE}" xmlns:xlink="http://www.w3.org/1999/xlink"`)}\n`;
}

// linkedom writes HTML and has no XMLSerializer; a browser's passes forbidden characters through.
function writeElement(element: Element, namespaces = ""): string {
  let text = `<${element.localName}${namespaces}`;
  for (const { name, value } of Array.from(element.attributes)) {
    if (!name.startsWith("xmlns")) text += ` ${name}="${escape(value)}"`;
  }
  if (!element.firstChild) return `${text}/>`;
  text += ">";
  for (let child: Node | null = element.firstChild; child; child = child.nextSibling) {
    if (child.nodeType === ELEMENT_NODE) text += writeElement(child as Element);
    else if (child.nodeType === TEXT_NODE) text += escape(child.textContent ?? "");
  }
  return `${text}</${element.localName}>`;
}

function escape(text: string): string {
  return text.replace(UNSAFE, (character) => ENTITIES[character] ?? "\ufffd");
}
