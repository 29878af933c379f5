name: Report from a live Hub
description: Tell us how the Hub behaved for you. It takes four sign-ins.
title: "Hub report: "
body:
  - type: markdown
    attributes:
      value: |
        Run `npm run check-hub` in the starter, or `npx --no next-huggingface-auth check-hub` in an app that has the package.
        The command says how to register the app that it needs. Its report names no token, user or organization.
  - type: textarea
    id: report
    attributes:
      label: The report
      description: Paste everything from the line that starts with "Report for". If there is no report, paste the last message.
      render: text
    validations:
      required: true
  - type: textarea
    id: notes
    attributes:
      label: Anything else that surprised you
      description: For example, a step of docs/live-checklist.md that failed. Leave out tokens, secrets and names.
