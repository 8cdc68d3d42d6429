name: qldpc-verify
description: Certify the parameters of a quantum or classical code, and upload the signed certificates.
branding: {icon: check-circle, color: blue}

inputs:
  source:
    description: One file, two files HX HZ, or a built-in name. For `batch`, files and folders. Quote as in a shell.
    required: true
  command:
    description: code, circuit or batch.
    default: code
  expect:
    description: The parameters that must hold, such as '[[144,12,12]]'.
    default: ""
  time-limit:
    description: Seconds of search; for `batch`, for each subject.
    default: "600"
  args:
    description: Further options, such as --gauge. Quote as in a shell.
    default: ""
  key:
    description: The private key that `verify keygen` wrote, from a secret. Without it, a new key signs.
    default: ""
  out:
    description: The folder for the certificates.
    default: verify-out
  artifact:
    description: The name of the uploaded artifact. Each job of a matrix needs its own.
    default: certificates
  python-version:
    description: The Python that runs the toolkit.
    default: "3.12"

outputs:
  status:
    description: The exit status of the command. The action fails unless it is 0.
    value: ${{ steps.certify.outputs.status }}

runs:
  using: composite
  steps:
    - id: python
      uses: actions/setup-python@v7
      with:
        python-version: ${{ inputs.python-version }}
        update-environment: false

    - id: identify
      shell: bash
      env:
        PYTHON: ${{ steps.python.outputs.python-path }}
      run: '"$PYTHON" "$GITHUB_ACTION_PATH/.github/action.py" identify'

    - id: restore
      uses: actions/cache/restore@v5
      with:
        path: ${{ runner.temp }}/qldpc-verify
        key: ${{ steps.identify.outputs.key }}

    - shell: bash
      if: steps.restore.outputs.cache-hit != 'true'
      env:
        PYTHON: ${{ steps.python.outputs.python-path }}
      run: '"$PYTHON" "$GITHUB_ACTION_PATH/.github/action.py" install'

    - uses: actions/cache/save@v5
      if: steps.restore.outputs.cache-hit != 'true'
      with:
        path: ${{ runner.temp }}/qldpc-verify
        key: ${{ steps.identify.outputs.key }}

    # Inputs travel in the environment, so that none is ever read as shell code.
    - id: certify
      shell: bash
      env:
        PYTHON: ${{ steps.python.outputs.python-path }}
        INPUT_COMMAND: ${{ inputs.command }}
        INPUT_SOURCE: ${{ inputs.source }}
        INPUT_EXPECT: ${{ inputs.expect }}
        INPUT_TIME_LIMIT: ${{ inputs.time-limit }}
        INPUT_ARGS: ${{ inputs.args }}
        INPUT_KEY: ${{ inputs.key }}
        INPUT_OUT: ${{ inputs.out }}
      run: '"$PYTHON" "$GITHUB_ACTION_PATH/.github/action.py" certify'

    - id: collect
      if: always() && steps.certify.outcome != 'skipped'
      shell: bash
      env:
        PYTHON: ${{ steps.python.outputs.python-path }}
        INPUT_OUT: ${{ inputs.out }}
      run: '"$PYTHON" "$GITHUB_ACTION_PATH/.github/action.py" collect'

    - uses: actions/upload-artifact@v7
      if: always() && steps.collect.outcome == 'success'
      with:
        name: ${{ inputs.artifact }}
        path: ${{ steps.collect.outputs.path }}
        if-no-files-found: warn
