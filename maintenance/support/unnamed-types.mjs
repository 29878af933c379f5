// Run in an app that has the package and TypeScript 5. Prints the types that its public signatures name, and that
// no entry point exports. An app with `declaration` on could not write those down.
import { realpathSync } from "node:fs";
import ts from "typescript";

const root = realpathSync("node_modules/next-huggingface-auth");
const entries = ["lib/auth/index", "lib/huggingface/index", "components/sign-in-button"].map(
  (path) => `${root}/${path}.d.ts`,
);
const program = ts.createProgram(entries, { module: ts.ModuleKind.NodeNext });
const checker = program.getTypeChecker();
const real = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
const exported = entries
  .flatMap((path) => checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(path))))
  .map(real);

const named = new Set(exported);
function visit(node) {
  const name = ts.isTypeReferenceNode(node)
    ? node.typeName
    : ts.isExpressionWithTypeArguments(node) && node.expression;
  const found = name && checker.getSymbolAtLocation(name);
  const symbol = found && real(found);
  const isOurs = symbol?.declarations?.[0].getSourceFile().fileName.startsWith(root);
  if (isOurs && !(symbol.flags & ts.SymbolFlags.TypeParameter)) named.add(symbol);
  ts.forEachChild(node, visit);
}
for (const symbol of named) symbol.declarations.forEach(visit);

// TypeScript writes out an alias that its own file keeps private.
const isPrivateAlias = ({ declarations: [node] }) => ts.isTypeAliasDeclaration(node) && !node.modifiers;
const unnamed = [...named].filter((symbol) => !exported.includes(symbol) && !isPrivateAlias(symbol));
console.log(JSON.stringify({ exported: exported.length, unnamed: unnamed.map(({ name }) => name) }));
