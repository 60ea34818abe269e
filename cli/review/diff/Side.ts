import type { Project, SupergraphFile } from '../loadProject';

/** The earlier or the later version, as loaded. */
export interface Side {
  readonly supergraph: SupergraphFile;
  /** Absent if there is no config. */
  readonly project?: Project;
}
