include subdirmk/usual.mk

&TARGETS += & hello
&OBJECTS += & main.o

&hello: $(&OBJECTS) lib/libgreeting.a
	$(LINK) $^
