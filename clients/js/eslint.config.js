import js from "@eslint/js";
import globals from "globals";

export default [
  js.configs.recommended,
  { files: ["clients/js/**/*.js"], languageOptions: { globals: globals.node } },
  { files: ["packages/npm/**/*.js"], languageOptions: { sourceType: "commonjs", globals: globals.node } },
  { files: ["src/**/*.js"], languageOptions: { globals: globals.browser } },
];
