import { print, type ASTNode } from 'graphql';

export function printOneLine(node: ASTNode): string {
  return print(node).replace(/\n\s*/g, ' ');
}
