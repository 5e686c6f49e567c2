#define GREETING "Hello"

const char *greeting(void);
