// Compares the public typings with the reports in api/. With --update, rewrites the reports.
import { resolve } from "node:path";
import { Extractor, ExtractorConfig, ExtractorLogLevel } from "@microsoft/api-extractor";

const ENTRY_POINTS = {
  tensorfda: "index",
  io: "io/index",
  plot: "plot/index",
  server: "server/index",
  jobs: "jobs/index",
};

let failed = false;
for (const [name, entry] of Object.entries(ENTRY_POINTS)) {
  const config = ExtractorConfig.prepare({
    configObjectFullPath: undefined,
    packageJsonFullPath: resolve("package.json"),
    configObject: {
      projectFolder: resolve("."),
      mainEntryPointFilePath: resolve(`dist/src/${entry}.d.ts`),
      newlineKind: "lf",
      compiler: {
        overrideTsconfig: {
          compilerOptions: { module: "NodeNext", target: "ES2022", skipLibCheck: true, types: ["node"] },
        },
      },
      apiReport: {
        enabled: true,
        reportFileName: name,
        reportFolder: resolve("api"),
        reportTempFolder: resolve(".cache/api"),
      },
      messages: {
        extractorMessageReporting: {
          // The other entry points use types that the main one exports.
          "ae-forgotten-export": { logLevel: name === "tensorfda" ? ExtractorLogLevel.Error : ExtractorLogLevel.None },
          "ae-undocumented": { logLevel: ExtractorLogLevel.Error },
        },
      },
    },
  });
  const result = Extractor.invoke(config, { localBuild: process.argv.includes("--update") });
  if (result.apiReportChanged && !result.succeeded) console.error(`If intended: npm run check:api -- --update`);
  failed ||= !result.succeeded;
}
process.exitCode = failed ? 1 : 0;
