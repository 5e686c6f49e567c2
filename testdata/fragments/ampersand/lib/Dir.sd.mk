&TARGETS += & libgreeting.a
&OBJECTS += & greeting.o

$(&OBJECTS): CPPFLAGS += -DAUDIENCE=\"world\"

&libgreeting.a: $(&OBJECTS)
	$(AR) rcs $@ $^
