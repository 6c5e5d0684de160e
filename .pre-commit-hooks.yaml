- id: schema-autogen
  name: schema-autogen
  description: Fails if a staged output does not match its staged inputs. Builds the program with cargo.
  entry: schema-autogen test --staged
  language: rust
  pass_filenames: false
  always_run: true
  stages: [pre-commit, pre-merge-commit, manual]
  minimum_pre_commit_version: "3.2.0"

- id: schema-autogen-system
  name: schema-autogen
  description: The same, with the schema-autogen that is on the PATH.
  entry: schema-autogen test --staged
  language: system
  pass_filenames: false
  always_run: true
  stages: [pre-commit, pre-merge-commit, manual]
  minimum_pre_commit_version: "3.2.0"
