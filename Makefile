VERSION := $(shell cat internal/product/VERSION)
SONAME := libctapi.so.$(firstword $(subst ., ,$(VERSION)))
NATIVE := linux-$(if $(filter aarch64,$(shell uname -m)),arm64,amd64)
TARGETS := linux-amd64 linux-arm64 windows-386 windows-amd64

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
UDEVDIR ?= $(PREFIX)/lib/udev/rules.d
FUZZTIME ?= 5m
# A file that is only sourced is checked within the scripts that source it.
SCRIPTS = .ci/run $(shell grep -rl --include='*.sh' --exclude-dir=dist '^.!/' .)

.PHONY: build windows demo quick test race lint bench fuzz pictures kit package install clean $(TARGETS)
.NOTPARALLEL:

build: $(NATIVE)

windows:
	@build/setup.sh windows
	@$(MAKE) --no-print-directory windows-386 windows-amd64

$(TARGETS):
	build/archive.sh $@ dist/obj/$@.a
	build/link.sh $@ entry dist/obj/$@.a dist/$@/$(if $(filter linux-%,$@),libctapi.so,ctapi.dll)
	build/program.sh $@ dist/$@
	$(if $(filter linux-%,$@),@ln -sf libctapi.so dist/$@/$(SONAME))

demo:
	@$(MAKE) -s build
	@$(CC) -Wall -Wextra -Werror -Iinclude examples/c/read.c -Ldist/$(NATIVE) -lctapi -o dist/obj/demo
	@LD_LIBRARY_PATH=dist/$(NATIVE) CTAPI_CONFIG=examples/demo.ini dist/obj/demo 1 2

# Installs nothing. A test whose tool is missing says so and is skipped.
quick:
	@$(MAKE) -s build
	go test $$(go list ./... | grep -v /tests/)
	go test ./tests/system -count=1 -run '^TestScripts$$/^virtual$$'

# Most tests of the built library wait for a reader model, so many run at once.
test:
	@build/setup.sh test
	@$(MAKE) -s $(TARGETS)
	go test -race -count=1 $$(go list ./... | grep -v /tests/)
	go test -count=1 -p 1 -parallel 12 -timeout 60m ./tests/...

# The race for a card that `make test` runs briefly, at full length.
race:
	@build/setup.sh test
	go test -count=1 -v -timeout 0 ./tests/system -run TestRaceWithABusyProgram -activations 5000

lint:
	@build/setup.sh lint
	go vet ./...
	GOOS=windows GOARCH=386 CGO_ENABLED=1 CC=i686-w64-mingw32-gcc go vet ./...
	GOOS=windows GOARCH=amd64 CGO_ENABLED=1 CC=x86_64-w64-mingw32-gcc go vet ./...
	dist/tools/golangci-lint run
	GOOS=windows CGO_ENABLED=1 CC=x86_64-w64-mingw32-gcc dist/tools/golangci-lint run
	shellcheck --external-sources --check-sourced $(SCRIPTS)
	dist/tools/actionlint .github/workflows/*.yml

bench:
	@build/setup.sh bench
	@$(MAKE) -s build
	go test -run '^$$' -bench . -benchtime 1x -timeout 60m ./tests/bench

fuzz:
	build/fuzz.sh $(FUZZTIME)

pictures:
	@build/setup.sh test
	@$(MAKE) -s build windows-386
	go test -count=1 ./tests/project -run TestPictures -draw

# The tests for a real Windows, as a zip in dist.
kit:
	@$(MAKE) -s windows
	go run ./tests/internal/kit/pack

# With CERTIFICATE, it signs the Windows files.
package:
	@build/setup.sh package
	@$(MAKE) -s $(filter linux-%,$(TARGETS)) kit
	build/package.sh

# Installs what `make build` has built, so that root needs no Go.
install:
	@test -f dist/$(NATIVE)/libctapi.so || $(MAKE) build
	PREFIX='$(PREFIX)' LIBDIR='$(LIBDIR)' UDEVDIR='$(UDEVDIR)' build/install.sh $(NATIVE) '$(DESTDIR)'

clean:
	rm -rf dist cmd/ctapi/*.syso
