from sniffer.cli.main import main

raise SystemExit(main())
