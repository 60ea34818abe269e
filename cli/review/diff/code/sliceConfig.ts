import type { Node } from '@babel/types';
import { Slice, variableId } from './Slice';
import type { SourceFile } from './SourceFile';
import { Sources, type Tree } from './Sources';

export interface ConfigCode {
  /** In the order of the keys that were asked for. */
  readonly values: Slice[];
  /** The statements that run as the files load, and may affect any rule. */
  readonly onLoad: Slice;
}

/** The code behind each of a config's values, such as `['rules', 'IsAdmin']`. */
export function sliceConfig(tree: Tree, keys: ReadonlyArray<readonly string[]>): ConfigCode {
  const sources = new Sources(tree);
  const values = keys.map((path) => {
    const slice = new Slice(sources);
    slice.addModule(sources.config, ['default', ...path]);
    return slice;
  });

  const onLoad = new Slice(sources);
  const isUsed = (id: string): boolean => values.some(({ variables }) => variables.has(id));
  const actions: Array<{ file: SourceFile; node: Node }> = [];
  for (const file of sources.loaded()) {
    for (const node of file.effects) {
      onLoad.addCode(file, node);
      // The statements of a project's own file are met in their turn.
      const from = node.type === 'ImportDeclaration' && sources.resolve(file, node.source.value);
      if (from && 'kind' in from) onLoad.addModule(from, []);
      actions.push({ file, node });
    }
    for (const { node, names } of file.computed) {
      if (!names.some((name) => isUsed(variableId(file, name)))) actions.push({ file, node });
    }
  }

  // `ADMINS.push('eve')` is part of each value that uses ADMINS.
  for (const { file, node } of actions) {
    const action = new Slice(sources);
    action.addCode(file, node);
    const touched = [...action.variables];
    for (const value of values) {
      if (touched.some((id) => value.variables.has(id))) value.addCode(file, node);
    }
  }
  return { values, onLoad };
}
