import { Icon } from '../components/Icon';
import { useDisclosure } from '../hooks/useDisclosure';
import { href, useRoute } from '../hooks/useRoute';
import { PAGES } from '../pages/index';

/** A row of links, which folds into a menu on a narrow screen. */
export function Navigation() {
  const { page } = useRoute();
  const menu = useDisclosure();
  return (
    <div ref={menu.area}>
      <button class="bar-button menu-button" aria-label="Pages" {...menu.button}>
        <Icon name="menu" />
      </button>
      <nav class={menu.open ? 'open' : undefined} aria-label="Pages">
        {PAGES.map(({ path, label }) => (
          <a key={path} href={href(path)} aria-current={path === page ? 'page' : undefined} onClick={menu.close}>
            {label}
          </a>
        ))}
      </nav>
    </div>
  );
}
