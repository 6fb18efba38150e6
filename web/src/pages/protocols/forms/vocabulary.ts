import { createContext } from 'preact';
import type { DeclaredParameter } from '../../../../contract/protocols';

/** The names that a step of this protocol may use, for its form to offer. */
export interface Vocabulary {
  parameters: DeclaredParameter[];
  subroutines: string[];
  profiles: string[];
  vehicles: string[];
}

export const VocabularyContext = createContext<Vocabulary>({
  parameters: [],
  subroutines: [],
  profiles: [],
  vehicles: [],
});
