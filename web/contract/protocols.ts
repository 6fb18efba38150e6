import type { InputProblem, Integer, Paging, Reading } from './common';
import type { RunState } from './runs';

/** A file that a protocol names: a trace, a vehicle or an include. */
export interface Attachment {
  name: string;
  /** Of its content, from `POST /attachments`. */
  digest: string;
}

export interface UploadedAttachment extends Attachment {
  /** What reading it had to assume. */
  warnings: string[];
}

/** One saved state of a library protocol. It never changes. */
export interface LibraryVersion {
  version: Integer;
  name: string;
  author: string;
  saved_utc_s: number;
  note: string;
}

/** A protocol of the library, as of one version: in a list, the newest. */
export interface LibraryEntry extends LibraryVersion {
  id: Integer;
  /** Its `description`, or else the comment that it starts with. */
  description: string;
  latest_version: Integer;
  archived: boolean;
  /** It came with cellbench. */
  is_example: boolean;
}

export interface LibraryProtocol extends LibraryEntry {
  /** As it was written, with its comments. */
  text: string;
  attachments: Attachment[];
}

export interface LibraryRun {
  id: Integer;
  name: string;
  channel: string;
  state: RunState;
  created_utc_s: number;
  /** The version that it started with. */
  version: Integer;
}

export interface RunOrigin {
  /** Null if the run was restored from another daemon's archive. */
  id: Integer | null;
  version: Integer;
  name: string;
}

export interface LibrarySave {
  /** It must be readable, but need not suit any cell yet. */
  text: string;
  note?: string;
  attachments?: Attachment[];
}

/** Either `protocol`, or `protocol_id`. */
export interface ProtocolChoice {
  /** An object, or its text if it has comments. */
  protocol?: unknown;
  /** The files that `protocol` names. */
  attachments?: Attachment[];
  /** A protocol of the library. */
  protocol_id?: Integer;
  /** By default its newest. */
  protocol_version?: Integer;
}

export interface CompileRequest extends ProtocolChoice {
  /** A built-in type's name, or a definition. */
  cell?: unknown;
  /** A registered cell, instead of `cell`. */
  cell_id?: string;
  /** By default a simulated one with a chamber and an EIS meter. */
  channel?: string;
  parameters?: Record<string, unknown>;
}

/** A number, a quantity such as "0.5C", or an expression. */
export type WrittenValue = string | number | boolean;

export interface DeclaredParameter {
  name: string;
  description: string;
  default: WrittenValue;
  min: WrittenValue | null;
  max: WrittenValue | null;
  /** For this cell, in `unit`: of the given value if that is right, else of the default. */
  value: Reading;
  /** Empty for a plain number or a share, and if `value` is null. */
  unit: string;
}

export interface CompileResult {
  ok: boolean;
  /** A line is of the protocol's text if `source` is "the protocol", and of an attachment if it is that file's name. */
  problems: InputProblem[];
  /** Known only once there is no problem. */
  warnings: InputProblem[];
  /** In the order of their declaration. Given even if there are problems. */
  parameters: DeclaredParameter[];
}

export interface ImportedProtocol {
  format: 'cellbench' | 'PyBaMM' | 'unicycler';
  text: string;
  warnings: string[];
}

export interface ProtocolRoutes {
  /** The library's protocols. */
  'GET /protocols': {
    query: Paging & {
      /** Words that must all be in the text. */
      search?: string;
      /** The archived ones instead. */
      archived?: boolean;
    };
    reply: LibraryEntry[];
  };
  /** Add a protocol to the library. */
  'POST /protocols': { body: LibrarySave; status: 201; reply: LibraryProtocol };
  /** A protocol of the library, with its text. */
  'GET /protocols/{id}': { query: { /** By default the newest. */ version?: Integer }; reply: LibraryProtocol };
  /** A protocol's versions, newest first. */
  'GET /protocols/{id}/versions': { query: Paging; reply: LibraryVersion[] };
  /** Save a protocol's next version. Refused with 409 unless `based_on` is its newest version. */
  'POST /protocols/{id}/versions': { body: LibrarySave & { based_on: Integer }; status: 201; reply: LibraryProtocol };
  /** The runs that started from a protocol, newest first. */
  'GET /protocols/{id}/runs': { query: Paging; reply: LibraryRun[] };
  /** The library version that a run started with. It is null if the run was given its protocol directly. */
  'GET /runs/{id}/origin': { reply: { origin: RunOrigin | null } };
  /** Archive a protocol. It keeps its versions, but cannot be changed or started. */
  'POST /protocols/{id}/archive': { reply: LibraryProtocol };
  /** Bring a protocol back from the archive. */
  'POST /protocols/{id}/unarchive': { reply: LibraryProtocol };
  /** Compile a protocol, without a dry run. What is wrong with it or its parameters comes with status 200. */
  'POST /protocols/check': { body: CompileRequest; reply: CompileResult };
  /** A cellbench, PyBaMM or unicycler file as the text of a protocol. Nothing is stored. */
  'POST /protocols/import': { query: { name?: string }; upload: true; reply: ImportedProtocol };
  /** Store a file for protocols to name. It is dropped after 90 days unless a version holds it. */
  'POST /attachments': { query: { name: string }; upload: true; status: 201; reply: UploadedAttachment };
  /** An attached file by its digest, as JSON with comments. A trace comes as lists of numbers. */
  'GET /attachments/{digest}': { download: 'text/plain' };
}
