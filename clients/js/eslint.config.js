import js from "@eslint/js";
import globals from "globals";

export default [
  js.configs.recommended,
  { files: ["clients/js/**/*.js"], languageOptions: { globals: globals.node } },
  { files: ["packages/npm/**/*.js"], languageOptions: { sourceType: "commonjs", globals: globals.node } },
  { files: ["src/**/*.js"], languageOptions: { globals: globals.browser } },
  { files: ["src/server/browser/**/*.js"], languageOptions: { sourceType: "script" } },
  { ignores: ["clients/browser/build"] },
  {
    files: ["clients/browser/**/*.js"],
    // The tests' functions run in Node or in the wallet's page.
    languageOptions: {
      globals: { ...globals.node, ...globals.browser, chrome: "readonly", wallet: "readonly", transport: "readonly" },
    },
  },
];
