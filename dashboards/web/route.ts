import { useEffect, useState } from 'preact/hooks';

/** `#/VIEW/HOUSE/HOUSEHOLD/PLUG?OPTIONS`, where every part is optional. */
export interface Route {
  view: string;
  house?: string;
  household?: string;
  plug?: string;
  /** These two stay from view to view. */
  model?: string;
  window?: string;
  /** The view's own, such as a chart's range. */
  options?: Fields;
}

export type Name = string | number;
type Fields = Record<string, Name | null | undefined>;

/** `?a=1&b=2`, less the fields that have no value. */
export function query(fields: Fields): string {
  const given = Object.entries(fields).flatMap(([name, value]) => (value == null ? [] : [[name, `${value}`]]));
  return given.length === 0 ? '' : `?${new URLSearchParams(given)}`;
}

export function href({ view, house, household, plug, model, window, options }: Route): string {
  const names = [house, household, plug].flatMap((name) => (name === undefined ? [] : encodeURIComponent(name)));
  return `#/${[view, ...names].join('/')}${query({ model, window, ...options })}`;
}

/** The address of another view, under the same model and window. */
export function link({ model, window }: Route, view: string, names: Name[] = [], options?: Fields): string {
  const [house, household, plug] = names.map(String);
  return href({ view, house, household, plug, model, window, options });
}

/** The address of the same view, with these options changed. */
export const withOptions = (route: Route, options: Fields): string =>
  href({ ...route, options: { ...route.options, ...options } });

/** Browsers drop the names `.` and `..` from the path of a request. */
export const fitsPath = (name: Name): boolean => name !== '.' && name !== '..';

function currentRoute(): Route {
  const [path, search] = location.hash.slice(2).split('?');
  const [view, house, household, plug] = path.split('/').map(decode);
  const { model, window, ...options } = Object.fromEntries(new URLSearchParams(search));
  return {
    view: view || 'houses',
    house: house || undefined,
    household,
    plug: plug || undefined,
    model,
    window,
    options,
  };
}

function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    // A typed URL may hold a bare percent sign.
    return text;
  }
}

export function useRoute(): Route {
  const [route, setRoute] = useState(currentRoute);
  useEffect(() => {
    const follow = (): void => setRoute(currentRoute());
    addEventListener('hashchange', follow);
    follow();
    return () => removeEventListener('hashchange', follow);
  }, []);
  return route;
}
