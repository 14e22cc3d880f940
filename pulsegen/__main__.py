from pulsegen.cli.main import main

main()
