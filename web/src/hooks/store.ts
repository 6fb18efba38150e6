import { useLayoutEffect, useState } from 'preact/hooks';

/** A value that belongs to the whole tab. */
export class Store<T> {
  private readonly listeners = new Set<() => void>();

  constructor(public value: T) {}

  set(value: T) {
    this.value = value;
    for (const listener of this.listeners) listener();
  }

  /** Returns what ends the subscription. */
  subscribe(listener: () => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }
}

export function useStore<T>(store: Store<T>): T {
  const [, setSeen] = useState(store.value);
  useLayoutEffect(() => {
    const follow = () => setSeen(store.value);
    follow();
    return store.subscribe(follow);
  }, [store]);
  return store.value;
}

/** A choice that this browser remembers and its tabs share. The first of `choices` is the default. */
export function preference<T extends string>(name: string, choices: readonly [T, ...T[]]): Store<T> {
  const key = `cellbench.${name}`;
  const known = (text: string | null) => choices.find((choice) => choice === text) ?? choices[0];
  const store = new Store(choices[0]);
  try {
    store.set(known(localStorage.getItem(key)));
    localStorage.setItem(key, store.value);
    store.subscribe(() => localStorage.setItem(key, store.value));
  } catch {
    // Without storage, the choice lasts as long as the tab.
  }
  addEventListener('storage', (event) => {
    if (event.key === key && localStorage.getItem(key) !== store.value) store.set(known(localStorage.getItem(key)));
  });
  return store;
}
