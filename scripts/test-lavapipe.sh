#!/usr/bin/env bash
# Runs the WebGPU reference cases and precision tests on Mesa's lavapipe, a shader compiler that reorders arithmetic.
# Dawn refuses that driver, so they run on Deno's WebGPU. Arguments go to Vitest.
set -euo pipefail
cd "$(dirname "$0")/.."

manifests=(/usr/share/vulkan/icd.d/lvp_icd*.json)
if [ ! -e "${manifests[0]}" ]; then
  echo "lavapipe was not found: install mesa-vulkan-drivers" >&2
  exit 1
fi
export VK_DRIVER_FILES="${manifests[0]}" VK_ICD_FILENAMES="${manifests[0]}" NODEVICE_SELECT=1
export DENO_WEBGPU_BACKEND=vulkan DENO_NO_UPDATE_CHECK=1

node scripts/prepare.js
exec npx --yes deno@2.9.6 run --allow-all --no-lock node_modules/vitest/vitest.mjs run --project lavapipe "$@"
