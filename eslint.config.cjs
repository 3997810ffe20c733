const globals = require("globals");

module.exports = [
  { ignores: ["build/", "dist/"] },
  require("@eslint/js").configs.recommended,
  { rules: { eqeqeq: "error", "prefer-const": "error", "no-var": "error" } },
  { files: ["**/*.js"], languageOptions: { globals: globals.browser } },
  { files: ["web/package/processor.js"], languageOptions: { globals: globals.audioWorklet } },
  { files: ["**/*.mjs", "**/*.cjs"], languageOptions: { globals: globals.node } },
];
