from cfgcode.cli import main

main()
