import { expression, expressionOf, readType, type Scope } from "./expressions.js";
import { Tokens } from "./tokens.js";

/**
 * GLSL for a subset of WGSL, given the names that the runner declares. Anything else throws, with its line.
 *
 * - Types: `f32`, `i32`, `bool`, `vecNf`, `vecNi`, and `var name: array<T, N>`, which starts uninitialised.
 * - `fn` and `const`, each before its use.
 * - `let`, `var`, assignments, `if`, `for`, `while`, `break`, `continue`, `return`.
 * - The `OPERATORS` and `BUILT_INS` of expressions.ts, `select` and `bitcast` to integers. `%` is undefined below zero.
 * - A float literal has a point or an exponent, and an output is indexed only as `y[item]`.
 */
export function translate(source: string, scope: Scope): string {
  const tokens = new Tokens(source);
  const declarations: string[] = [];
  while (tokens.peek()) {
    if (tokens.peek() === "const") declarations.push(statement(tokens, scope));
    else declarations.push(functionDeclaration(tokens, scope));
  }
  return declarations.join("\n");
}

/** The prefix keeps a shader's own names apart from GLSL's reserved words and built-in functions. */
export const glslName = (name: string): string => `w_${name}`;

function functionDeclaration(tokens: Tokens, scope: Scope): string {
  tokens.expect("fn");
  const [name, inner] = [tokens.take(), new Map(scope)];
  const parameters = tokens.list(() => {
    const parameter = tokens.take();
    tokens.expect(":");
    const typed = { code: glslName(parameter), type: readType(tokens) };
    inner.set(parameter, typed);
    return typed;
  });
  const result = { code: glslName(name), type: tokens.skip("->") ? readType(tokens) : "void" };
  scope.set(name, { ...result, parameters: parameters.map(({ type }) => type) });
  const signature = parameters.map(({ code, type }) => `${type} ${code}`).join(", ");
  return `${result.type} ${result.code}(${signature}) ${block(tokens, inner.set("return", result))}`;
}

function block(tokens: Tokens, outer: Scope): string {
  const [scope, statements] = [new Map(outer), [] as string[]];
  tokens.expect("{");
  while (!tokens.skip("}")) statements.push(statement(tokens, scope));
  return `{\n${statements.join("\n")}\n}`;
}

function statement(tokens: Tokens, scope: Scope): string {
  if (tokens.skip("while")) return `while (${expressionOf(tokens, scope, "bool")}) ${block(tokens, scope)}`;
  if (tokens.skip("if")) {
    const branch = `if (${expressionOf(tokens, scope, "bool")}) ${block(tokens, scope)}`;
    if (!tokens.skip("else")) return branch;
    return `${branch} else ${tokens.peek() === "if" ? statement(tokens, scope) : block(tokens, scope)}`;
  }
  if (!tokens.skip("for")) return simpleStatement(tokens, scope, ";");
  tokens.expect("(");
  const inner = new Map(scope);
  return `for (${[";", ";", ")"].map((end) => simpleStatement(tokens, inner, end)).join(" ")} ${block(tokens, inner)}`;
}

/** A statement without a block, and the token that ends it. */
function simpleStatement(tokens: Tokens, scope: Scope, end: string): string {
  let code: string;
  if (["let", "var", "const"].includes(tokens.peek())) code = variable(tokens, scope);
  else if (["break", "continue"].includes(tokens.peek())) code = tokens.take();
  else if (!tokens.skip("return")) code = assignment(tokens, scope);
  else code = `return ${tokens.peek() === end ? "" : expressionOf(tokens, scope, scope.get("return")?.type ?? "void")}`;
  tokens.expect(end);
  return code + end;
}

/** Or an expression alone. */
function assignment(tokens: Tokens, scope: Scope): string {
  const { code, type } = expression(tokens, scope);
  if (["++", "--"].includes(tokens.peek())) return code + tokens.take();
  return /^[-+*/]?=$/.test(tokens.peek()) ? `${code} ${tokens.take()} ${expressionOf(tokens, scope, type)}` : code;
}

function variable(tokens: Tokens, scope: Scope): string {
  const [keyword, name] = [tokens.take(), tokens.take()];
  const code = glslName(name);
  if (tokens.skip(":")) {
    tokens.expect("array", "<");
    const type = readType(tokens);
    tokens.expect(",");
    const length = tokens.take();
    tokens.expect(">");
    scope.set(name, { code, type, array: "local" });
    return `${type} ${code}[${length}]`;
  }
  tokens.expect("=");
  const value = expression(tokens, scope);
  scope.set(name, { code, type: value.type });
  return `${keyword === "const" ? "const " : ""}${value.type} ${code} = ${value.code}`;
}
