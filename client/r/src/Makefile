all: sumcor.so

sumcor.so:
	bash ../tools/build.sh

clean:
	rm -f sumcor.so
