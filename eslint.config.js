import js from "@eslint/js";
import globals from "globals";

const page = "src/Sealbook.Server/Page/**";

export default [
  { ignores: ["artifacts/", "**/node_modules/"] },
  js.configs.recommended,
  { rules: { eqeqeq: "error", "no-var": "error", "prefer-const": ["error", { destructuring: "all" }] } },
  { ignores: [page], languageOptions: { globals: globals.node } },
  { files: [page, "tests/web/**"], languageOptions: { globals: globals.browser } },
  {
    files: [page],
    rules: {
      "no-eval": "error",
      "no-restricted-properties": [
        "error",
        ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({ property, message: "Use core/dom.js." })),
      ],
    },
  },
];
