import type { Tokens } from "./tokens.js";

/** GLSL text with its GLSL type. For a function or an array, that is the type of its result or its elements. */
export interface Typed {
  code: string;
  type: string;
  parameters?: string[];
  array?: "input" | "output" | "local";
}

export type Scope = Map<string, Typed>;

const SCALARS: Record<string, string> = { f32: "float", i32: "int", bool: "bool" };
const BUILT_INS = ["abs", "clamp", "exp", "inverseSqrt", "log", "max", "min", "pow", "sign", "sqrt"];
/** Loosest first. */
const OPERATORS = ["||", "&&", "== != < <= > >=", "&", "<< >>", "+ -", "* / %"].map((level) => level.split(" "));
/** GLSL compares vectors by these functions. */
const COMPARISONS: Record<string, string> = {
  "==": "equal",
  "!=": "notEqual",
  "<": "lessThan",
  "<=": "lessThanEqual",
  ">": "greaterThan",
  ">=": "greaterThanEqual",
};

const sizeOf = (type: string): number => Number(type.at(-1)) || 1;
const scalarOf = (type: string): string => ({ i: "int", b: "bool" })[type[0]] ?? "float";
const vectorOf = (scalar: string, size: number): string =>
  size === 1 ? scalar : `${scalar === "float" ? "" : scalar[0]}vec${size}`;

/** The GLSL name of a WGSL type, if the subset has it. */
function typeNamed(name: string): string | undefined {
  const vector = /^vec([234])([fi])$/.exec(name);
  return vector ? vectorOf(SCALARS[`${vector[2]}32`], Number(vector[1])) : SCALARS[name];
}

export function readType(tokens: Tokens): string {
  const name = tokens.take();
  return typeNamed(name) ?? tokens.fail(`the type "${name}" is unknown`);
}

/** Translates an expression, whose scalars must be those of `type`: unlike WGSL, GLSL converts no literal. */
export function expressionOf(tokens: Tokens, scope: Scope, type: string): string {
  const found = expression(tokens, scope);
  checkScalars(tokens, [found], [type]);
  return found.code;
}

export function expression(tokens: Tokens, scope: Scope, level = 0): Typed {
  if (level === OPERATORS.length) return unary(tokens, scope);
  let left = expression(tokens, scope, level + 1);
  while (OPERATORS[level].includes(tokens.peek())) {
    const [operator, right] = [tokens.take(), expression(tokens, scope, level + 1)];
    checkScalars(tokens, [left, right], ["%", "&"].includes(operator) ? ["int", "int"] : [left.type, left.type]);
    const [size, comparison] = [Math.max(sizeOf(left.type), sizeOf(right.type)), COMPARISONS[operator]];
    const code = comparison && size > 1 ? call(comparison, [left, right]) : `${left.code} ${operator} ${right.code}`;
    left = { code, type: vectorOf(comparison ? "bool" : scalarOf(left.type), size) };
  }
  return left;
}

function checkScalars(tokens: Tokens, values: Typed[], types: string[]): void {
  if (values.length !== types.length) tokens.fail(`expected ${types.length} arguments, found ${values.length}`);
  for (const [at, { code, type }] of values.entries()) {
    if (scalarOf(type) !== scalarOf(types[at])) tokens.fail(`expected ${types[at]}, found the ${type} ${code}`);
  }
}

function call(name: string, values: Typed[]): string {
  return `${name}(${values.map(({ code }) => code).join(", ")})`;
}

function unary(tokens: Tokens, scope: Scope): Typed {
  if (["-", "!"].includes(tokens.peek())) {
    const [operator, { code, type }] = [tokens.take(), unary(tokens, scope)];
    return { code: `${operator}(${code})`, type };
  }
  let value = primary(tokens, scope);
  while ([".", "["].includes(tokens.peek())) {
    if (tokens.take() === "[") value = element(tokens, scope, value);
    else {
      const swizzle = tokens.take();
      value = { code: `${value.code}.${swizzle}`, type: vectorOf(scalarOf(value.type), swizzle.length) };
    }
  }
  return value;
}

function element(tokens: Tokens, scope: Scope, { code, type, array }: Typed): Typed {
  const index = expressionOf(tokens, scope, "int");
  tokens.expect("]");
  if (array === "input") return { code: `${code}(${index})`, type };
  if (array !== "output") return { code: `${code}[${index}]`, type: array ? type : scalarOf(type) };
  return index === "item" ? { code, type } : tokens.fail(`a fragment has only the element ${code}[item] of an output`);
}

function primary(tokens: Tokens, scope: Scope): Typed {
  let token = tokens.take();
  if (/^(0x\w+|\d+)$/.test(token)) return { code: token, type: "int" };
  if (/^\d/.test(token)) return { code: token, type: "float" };
  if (token === "true" || token === "false") return { code: token, type: "bool" };
  if (token === "(") {
    const { code, type } = expression(tokens, scope);
    tokens.expect(")");
    return { code: `(${code})`, type };
  }
  if (token === "u" && tokens.skip(".")) token = `u.${tokens.take()}`;
  if (token === "bitcast") return bitcast(tokens, scope);
  if (tokens.peek() === "(") return functionCall(tokens, scope, token);
  return scope.get(token) ?? tokens.fail(`"${token}" is unknown`);
}

function bitcast(tokens: Tokens, scope: Scope): Typed {
  tokens.expect("<");
  const type = readType(tokens);
  tokens.expect(">");
  if (scalarOf(type) !== "int") tokens.fail("bits can be cast only to integers");
  return { code: `floatBitsToInt(${tokens.list(() => expressionOf(tokens, scope, "float")).join()})`, type };
}

function functionCall(tokens: Tokens, scope: Scope, name: string): Typed {
  const values = tokens.list(() => expression(tokens, scope));
  const [declared, constructed, first] = [scope.get(name), typeNamed(name), values[0]?.type];
  const apply = (code: string, parameters: string[], type: string): Typed => {
    checkScalars(tokens, values, parameters);
    return { code: call(code, values), type };
  };
  if (declared?.parameters) return apply(declared.code, declared.parameters, declared.type);
  if (constructed) return { code: first ? call(constructed, values) : `${constructed}(0)`, type: constructed };
  if (BUILT_INS.includes(name)) return apply(name.toLowerCase(), Array<string>(values.length).fill(first), first);
  if (name !== "select") return tokens.fail(`"${name}" is unknown`);
  const byComponent = apply("mix", [first, first, "bool"], first);
  const [ifFalse, ifTrue, condition] = values;
  if (condition.type === "bool") return { code: `(${condition.code} ? ${ifTrue.code} : ${ifFalse.code})`, type: first };
  return scalarOf(first) === "float" ? byComponent : tokens.fail("only floats can be selected by a vector");
}
