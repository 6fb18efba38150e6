export interface CellRoutes {
  /** Register a cell. */
  'POST /cells': { body: { id: string; type: unknown; notes?: string }; status: 201; reply: unknown };
  /** The registered cells. */
  'GET /cells': { reply: unknown[] };
  /** A cell with its history across runs. */
  'GET /cells/{id}': { reply: unknown };
  /** The built-in types of cell. */
  'GET /cell-types': { reply: unknown[] };
}
