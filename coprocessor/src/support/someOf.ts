/** The first few that differ, and how many are left. */
export function someOf(items: readonly string[], most = 5): string {
  const distinct = [...new Set(items)];
  const left = distinct.length - most;
  return [...distinct.slice(0, most), ...(left > 0 ? [`${left} more`] : [])].join(', ');
}
