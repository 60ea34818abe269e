import { dirname, isAbsolute, relative, sep } from 'node:path';

/** Whether `path` is `folder` or lies below it. */
export function isWithin(folder: string, path: string): boolean {
  const rest = relative(folder, path);
  return rest.split(sep)[0] !== '..' && !isAbsolute(rest);
}

/** Whether the way from `folder` to `path` leads into installed packages. */
export function isInstalled(folder: string, path: string): boolean {
  return relative(folder, path).split(sep).includes('node_modules');
}

/** The folders that hold `path`, the nearest first. */
export function foldersAbove(path: string): string[] {
  const parent = dirname(path);
  return parent === path ? [] : [parent, ...foldersAbove(parent)];
}
