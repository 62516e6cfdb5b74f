import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";

const IMPORT = 'import * as builtIn from "./index.ts";';
const EXPORT = /^export \{([^}]*)\} from ("[^"]+");$/gm;

/**
 * An esbuild plugin that gives each registry an object of getters in place of its index. A module that is `require`d is
 * bundled to run on first use, so a process builds the schemas of the methods that it uses and of no others.
 */
export const lazyRegistries = {
  name: "lazy-registries",
  setup(build) {
    build.onLoad({ filter: /core[\\/](methods|designs)[\\/]registry\.ts$/ }, ({ path }) => {
      const source = readFileSync(path, "utf8");
      if (!source.includes(IMPORT)) throw new Error(`${path} has no line ${IMPORT}`);
      const getters = [...readFileSync(join(dirname(path), "index.ts"), "utf8").matchAll(EXPORT)]
        .flatMap(([, names, file]) => names.match(/\w+/g).map((name) => ({ name, file })))
        // A module's exports come in this order.
        .sort((a, b) => (a.name < b.name ? -1 : 1))
        .map(({ name, file }) => `get ${name}() { return require(${file}).${name}; }`);
      return { contents: source.replace(IMPORT, `const builtIn = { ${getters} };`), loader: "ts" };
    });
  },
};
