# Tests a pushed tag, such as v1.2.3, and publishes its release with the package attached. It publishes nothing to npm.
name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  test:
    uses: ./.github/workflows/ci.yml

  package:
    needs: test
    permissions:
      contents: write
    runs-on: ubuntu-24.04
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/setup-node@v7
        with:
          node-version: 26
      - name: Check that the tag names the version in package.json
        run: |
          version="v$(node -p 'require("./package.json").version')"
          if [ "$GITHUB_REF_NAME" != "$version" ]; then
            echo "::error::The tag is $GITHUB_REF_NAME, but package.json says $version."
            exit 1
          fi
      - run: npm ci --ignore-scripts
      - run: npm run -s pack
      - name: Attach the tarball, and publish the release
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: |
          # A tag such as v1.2.3-beta.1 makes a pre-release.
          case "$GITHUB_REF_NAME" in *-*) kind=--prerelease=true ;; *) kind=--prerelease=false ;; esac
          # An immutable release takes no file once it is published. Given a file, `create` uploads before it publishes.
          if ! gh release view "$GITHUB_REF_NAME" >/dev/null 2>&1; then
            gh release create "$GITHUB_REF_NAME" ./*.tgz --verify-tag --generate-notes "$kind"
          elif gh release upload "$GITHUB_REF_NAME" ./*.tgz --clobber; then
            gh release edit "$GITHUB_REF_NAME" --draft=false "$kind"
          else
            echo "::error::The release did not take the tarball. If it is immutable, it never will: push a new tag, and leave its release unmade or a draft."
            exit 1
          fi
