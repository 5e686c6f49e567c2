TARGETS = libgreeting.a
SRCS = *.c
CFLAGS_$(d) := -DAUDIENCE=\"world\"

libgreeting.a_DEPS = $(SRCS:.c=.o)
