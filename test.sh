#!/bin/sh
# Runs every test. The browser test runs aloud, so that a skip is seen.
set -e
cd "$(dirname "$0")"
go test -skip TestInABrowser ./...
go test -v -run TestInABrowser ./reports
