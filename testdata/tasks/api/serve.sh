. ../lib/greet.sh
greet "$NAME"
