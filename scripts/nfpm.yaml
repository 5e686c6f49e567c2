# The package has no `make` on the default PATH: each user or project turns the shim on.
name: autorecurse
arch: ${ARCH}
version: ${VERSION}
version_schema: none
section: devel
maintainer: The autorecurse authors
description: Makes a tree of ordinary makefiles behave as one build
depends: [make]
suggests: [direnv]
contents:
  - { src: autorecurse, dst: /usr/bin/autorecurse }
  - { src: ../../../bin/autorecurse, dst: /usr/lib/autorecurse/bin/make, type: symlink }
  - { src: autorecurse.1.gz, dst: /usr/share/man/man1/autorecurse.1.gz }
  - { src: completions/autorecurse.bash, dst: /usr/share/bash-completion/completions/autorecurse }
  - { src: completions/autorecurse.zsh, dst: /usr/share/zsh/vendor-completions/_autorecurse }
  - { src: completions/autorecurse.fish, dst: /usr/share/fish/vendor_completions.d/autorecurse.fish }
  - { src: README.md, dst: /usr/share/doc/autorecurse/README.md }
  - { src: docs, dst: /usr/share/doc/autorecurse/docs, type: tree }
