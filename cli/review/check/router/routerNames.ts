/** The names that each router's config has by default. `init` writes the first. */
export const ROUTER_FILES = {
  apollo: ['router.yaml'],
  hive: ['router.config.yaml', 'router.config.yml', 'router.config.json', 'router.config.json5'],
} as const;

export type RouterName = keyof typeof ROUTER_FILES;
