// `npm run bench [-- words]`: runs the workloads of every *.bench.ts whose name holds one of the words. Each has a process of its
// own, without a TypeScript loader, since V8 compiles a function more warily for all that it has seen before.
import { spawnSync } from "node:child_process";
import { readFileSync, readdirSync } from "node:fs";
import { cpus } from "node:os";
import { fileURLToPath, pathToFileURL } from "node:url";
import { type Plugin, build } from "esbuild";
import { type Workload, calibration, hasPeerInputs } from "./harness.ts";

const words = process.argv.length > 2 ? process.argv.slice(2) : [""];
const folder = fileURLToPath(new URL(".", import.meta.url));
const scale = calibration();
console.log(
  `${cpus()[0].model}, Node ${process.versions.node}. A fixed loop takes ${scale.toFixed(2)} times as long as where the peers were timed.`,
);
if (!hasPeerInputs)
  console.log(
    "The peers' input files are absent, so the data are generated from the same designs.",
  );

/** Bundled files still find their neighbours. */
const ownUrls: Plugin = {
  name: "own-urls",
  setup: ({ onLoad }) =>
    onLoad({ filter: /\.ts$/ }, ({ path }) => ({
      contents: readFileSync(path, "utf8").replaceAll(
        /import\.meta\.url/g,
        JSON.stringify(pathToFileURL(path)),
      ),
      loader: "ts",
    })),
};

/** A script that runs one of the file's workloads. It lies as deep as bench/, to import the same dist/. */
async function compile(file: string): Promise<string> {
  const outfile = fileURLToPath(new URL(`../.cache/${file}.mjs`, import.meta.url));
  const contents = `import { report } from "./harness.ts";
    import { workloads } from "./${file}";
    console.log(await report(workloads[process.argv[2]], ${scale}));`;
  await build({
    stdin: { contents, resolveDir: folder },
    outfile,
    bundle: true,
    platform: "node",
    format: "esm",
    plugins: [ownUrls],
    packages: "external",
    external: ["../dist/index.js"],
  });
  return outfile;
}

for (const file of readdirSync(folder).filter((name) => name.endsWith(".bench.ts"))) {
  const { workloads } = (await import(`./${file}`)) as { workloads: Workload[] };
  const chosen = [...workloads.keys()].filter((i) =>
    words.some((word) => workloads[i].name.includes(word) || file.includes(word)),
  );
  const script = chosen.length > 0 ? await compile(file) : "";
  for (const index of chosen) {
    const { status } = spawnSync(process.execPath, [script, String(index)], { stdio: "inherit" });
    if (status !== 0) process.exitCode = 1;
  }
}
