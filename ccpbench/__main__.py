from ccpbench.cli import main

main()
