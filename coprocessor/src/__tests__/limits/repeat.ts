export function repeat(count: number, write: (n: number) => string, separator = ' '): string {
  return Array.from({ length: count }, (_, n) => write(n)).join(separator);
}
