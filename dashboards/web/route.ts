import { useEffect, useState } from 'preact/hooks';

/** `#/VIEW/HOUSE?model=…&window=…`, where every part is optional. */
export interface Route {
  view: string;
  house?: string;
  model?: string;
  window?: string;
}

export function href({ view, house, model, window }: Route): string {
  const query = `${new URLSearchParams({ ...(model && { model }), ...(window && { window }) })}`;
  return `#/${view}${house === undefined ? '' : `/${encodeURIComponent(house)}`}${query && `?${query}`}`;
}

function currentRoute(): Route {
  const [path, search] = location.hash.slice(2).split('?');
  const [view, house] = path.split('/');
  const query = new URLSearchParams(search);
  return {
    view: view || 'houses',
    house: house ? decode(house) : undefined,
    model: query.get('model') ?? undefined,
    window: query.get('window') ?? undefined,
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
