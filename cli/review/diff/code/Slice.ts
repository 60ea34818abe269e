import type { Node, ObjectExpression } from '@babel/types';
import { SourceFile, type Origin } from './SourceFile';
import type { Opaque, Sources } from './Sources';
import { canonical, dotted, keyOf, specifierOf, withoutCasts } from './syntax';

export interface Piece {
  readonly text: string;
  /** Such as `rules.ts:12`. A piece with none only records how the others are joined. */
  readonly place?: string;
}

type Keys = readonly string[];

/** Through these, code can read files that no import names. */
const READS_FILES = /^(fs|child_process|module|vm|worker_threads)(\/|$)/;

/**
 * The code that one value is made from: its own, then that of each name which it uses, across
 * files. `keys` are the properties that are read from the value at hand. Where the source does not
 * spell out which code gives them, all the code that might is taken.
 */
export class Slice {
  /** In the order in which they are met, so that two names cannot swap their values unseen. */
  readonly pieces: Piece[] = [];
  /** Why the pieces may not be all that the value depends on. */
  readonly doubts = new Set<string>();
  /** The doubts that running the code does not settle, since both sides run the same file. */
  readonly shared = new Set<string>();
  /** The top-level variables on the way, as `variableId` gives them. */
  readonly variables = new Set<string>();
  private readonly seen = new Map<string, number>();

  constructor(private readonly sources: Sources) {}

  addModule(file: SourceFile | Opaque, keys: Keys): void {
    if (!(file instanceof SourceFile)) return this.addOpaque(file, keys);
    if (this.isRepeat(file, 'exports', keys)) return;
    const [key, ...rest] = keys;
    if (key === undefined) {
      for (const name of [...file.exports.keys()].sort()) {
        this.pieces.push({ text: name });
        this.addOrigins(file, file.exports.get(name), []);
      }
    }
    const named = key === undefined ? undefined : file.exports.get(key);
    this.addOrigins(file, named, rest);
    const unnamed = file.wholesale.filter((origin) => !named || 'node' in origin);
    this.addOrigins(file, unnamed, keys);
    // The default import of a CommonJS module is the module.
    if (key === 'default' && !named) this.addModule(file, rest);
  }

  addCode(file: SourceFile, written: Node, keys: Keys = []): void {
    const node = withoutCasts(written);
    const specifier = specifierOf(node);
    const member = node.type === 'MemberExpression' ? keyOf(node) : undefined;
    if (specifier !== undefined) return this.addModule(this.sources.resolve(file, specifier), keys);
    if (node.type === 'Identifier' && file.names.has(node.name)) {
      return this.addName(file, node.name, keys);
    }
    if (node.type === 'MemberExpression' && member !== undefined) {
      return this.addCode(file, node.object, [member, ...keys]);
    }
    if (node.type === 'CallExpression' && node.arguments[0] && isDefineConfig(file, node.callee)) {
      return this.addCode(file, node.arguments[0], keys);
    }
    if (node.type === 'ObjectExpression' && canPick(node, keys[0])) {
      return this.addProperty(file, node, keys);
    }
    this.addWhole(file, node, keys);
  }

  private addProperty(file: SourceFile, { properties }: ObjectExpression, keys: Keys): void {
    for (const property of properties) {
      const key = keyOf(property);
      if (property.type === 'SpreadElement') this.addCode(file, property.argument, keys);
      else if (key !== undefined && key !== keys[0]) continue;
      else if (key === undefined || property.type === 'ObjectMethod')
        this.addWhole(file, property, keys);
      else this.addCode(file, property.value, keys.slice(1));
    }
  }

  private addWhole(file: SourceFile, node: Node, keys: Keys): void {
    if (this.isRepeat(file, `${node.start}-${node.end}`, keys)) return;
    const placeOf = ({ loc }: Node): string =>
      `${this.sources.nameOf(file.path)}:${loc!.start.line}`;
    this.pieces.push({ text: JSON.stringify(keys) + canonical(node), place: placeOf(node) });
    for (const reference of file.referencesIn(node)) {
      if (reference.kind === 'name') this.addName(file, reference.name, reference.keys);
      else if (reference.kind === 'module') {
        this.addModule(this.sources.resolve(file, reference.specifier), []);
      } else if (reference.kind === 'dynamic') {
        this.doubts.add(`${placeOf(reference.node)} chooses its code as it runs`);
      }
    }
  }

  private addName(file: SourceFile, name: string, keys: Keys): void {
    const origins = file.names.get(name);
    if (origins) {
      if (origins.some((origin) => 'node' in origin)) this.variables.add(variableId(file, name));
      this.addOrigins(file, origins, keys);
    } else if (name === 'exports') this.addModule(file, keys);
    else if (name === 'module') this.addModule(file, []);
  }

  private addOrigins(file: SourceFile, origins: readonly Origin[] = [], keys: Keys): void {
    for (const origin of origins) {
      if ('node' in origin) this.addCode(file, origin.node, keys);
      else if ('name' in origin) this.addName(file, origin.name, keys);
      else this.addModule(this.sources.resolve(file, origin.specifier), [...origin.keys, ...keys]);
    }
  }

  private addOpaque(file: Opaque, keys: Keys): void {
    if ('cause' in file) {
      this.doubts.add(file.cause);
      if (file.kind === 'shared') this.shared.add(file.cause);
      return;
    }
    const isPackage = file.kind === 'package';
    const place = isPackage ? `the package ${file.name}` : file.name;
    this.pieces.push({ text: JSON.stringify(keys) + file.text, place });
    if (isPackage && READS_FILES.test(file.name)) {
      this.doubts.add(`it uses node:${file.name}, and what that reads is not compared`);
    }
  }

  private isRepeat(file: SourceFile, part: string, keys: Keys): boolean {
    const id = JSON.stringify([file.path, part, keys]);
    const first = this.seen.get(id);
    if (first === undefined) this.seen.set(id, this.pieces.length);
    else this.pieces.push({ text: `as ${first}` });
    return first !== undefined;
  }
}

export function variableId(file: SourceFile, name: string): string {
  return `${file.path}\0${name}`;
}

function isDefineConfig(file: SourceFile, callee: Node): boolean {
  const [origin] = file.names.get(dotted(callee) ?? '') ?? [];
  if (!origin || !('specifier' in origin)) return false;
  return origin.specifier === 'supergraph-authz' && origin.keys[0] === 'defineConfig';
}

/** Whether the property `key` is independent of the object's other properties. */
function canPick({ properties }: ObjectExpression, key: string | undefined): boolean {
  if (key === undefined || key in Object.prototype) return false;
  return properties.every((property) => {
    if (keyOf(property) === '__proto__') return false;
    const value = property.type === 'ObjectProperty' ? property.value : property;
    const isMethod = value.type === 'ObjectMethod' || value.type === 'FunctionExpression';
    return !isMethod || !canonical(value).includes('"ThisExpression"');
  });
}
