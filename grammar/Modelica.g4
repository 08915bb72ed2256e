// The syntax of Modelica 3.6.
//
// No choice here looks more than two tokens ahead, so parsing takes linear time and the parser can count its nesting.
// Three things are left to compiler/syntax, which can say in plain words what is wrong with them: the precedence of
// operators, which clauses are equations and which are statements, and the order of a call's arguments.
// The syntax tree is built from the labels alone.
grammar Modelica;

// ---- Classes

storedDefinition : (within='within' package_name=name? ';')? classes+=storedClass* EOF ;

storedClass : is_final='final'? definition=classDefinition ';' ;

classDefinition
  : encapsulated='encapsulated'? partial='partial'? kind=restriction
    ( identifier=IDENTIFIER ('=' short_form=shortClass | caption=descriptionString contents=composition)
    | extension='extends' identifier=IDENTIFIER changes=argumentList? caption=descriptionString contents=composition
    )
  ;

restriction
  : word=('class' | 'model' | 'record' | 'block' | 'connector' | 'type' | 'package' | 'function')
  | expandable='expandable' word='connector'
  | is_operator='operator' word=('record' | 'function')?
  | purity=('pure' | 'impure') is_operator='operator'? word='function'
  ;

shortClass
  : ( causality=('input' | 'output')? base=name sizes=subscriptList? changes=argumentList?
    | enumeration='enumeration' '(' (open=':' | literals+=enumerationLiteral (',' literals+=enumerationLiteral)*)? ')'
    | 'der' '(' base=name (',' inputs+=IDENTIFIER)+ ')'
    ) about=description
  ;

enumerationLiteral : identifier=IDENTIFIER about=description ;

composition
  : element* (elementGroup | sections+=section)* foreign=externalClause? 'end' identifier=IDENTIFIER
  ;

elementGroup : visibility=('public' | 'protected') element* ;

externalClause
  : 'external' language=STRING? (target=reference ('=' function=IDENTIFIER)? call=callArguments)?
    own_annotation=annotation? ';' (class_annotation=annotation ';')?
  ;

// ---- Elements

// A class's annotation belongs at its end, but older tools wrote it among the elements or the equations.
element
  : ( imported=importClause
    | extended=extendsClause
    | class_annotation=annotation
    | redeclare='redeclare'? is_final='final'? inner='inner'? outer='outer'?
      ( definition=classDefinition
      | components=componentClause
      | replaceable='replaceable' (definition=classDefinition | components=componentClause)
        (limit=constraint about=description)?
      )
    ) ';'
  ;

importClause
  : 'import' (alias=IDENTIFIER '=' path=name | path=name (everything='.*' | '.' (everything='*' | chosen=importList))?)
    description
  ;

importList : '{' identifiers+=IDENTIFIER (',' identifiers+=IDENTIFIER)* '}' ;

extendsClause : 'extends' base=name changes=argumentList? annotation? ;

constraint : 'constrainedby' type=name changes=argumentList? ;

componentClause : type=componentType declarations+=declaration (',' declarations+=declaration)* ;

componentType
  : connection_kind=('flow' | 'stream')? variability=('discrete' | 'parameter' | 'constant')?
    causality=('input' | 'output')? type=name sizes=subscriptList?
  ;

declaration
  : identifier=IDENTIFIER sizes=subscriptList? changes=modification? ('if' condition=expression)? about=description
  ;

// ---- Modifications

modification : changes=argumentList value=binding? | value=binding ;

binding : ('=' | ':=') (value=expression | 'break') ;

argumentList : '(' (arguments+=argument (',' arguments+=argument)*)? ')' ;

argument
  : each='each'? is_final='final'?
    (path=name changes=modification? caption=descriptionString | replaceable='replaceable' fresh=replacement limit=constraint?)
  | redeclare='redeclare' each='each'? is_final='final'?
    (fresh=replacement | replaceable='replaceable' fresh=replacement limit=constraint?)
  | removal='break' (removed_connection=connection | removed_element=IDENTIFIER)
  ;

replacement : definition=classDefinition | type=componentType component=declaration ;

// ---- Equations and statements

section : is_initial='initial'? kind=('equation' | 'algorithm') (clause | annotations+=annotation ';')* ;

clause
  : ( 'if' branches+=branch ('elseif' branches+=branch)* ('else' otherwise=block)? 'end' 'if'
    | 'when' branches+=branch ('elsewhen' branches+=branch)* 'end' 'when'
    | 'for' indices=iteratorList 'loop' body=block 'end' 'for'
    | 'while' condition=expression 'loop' body=block 'end' 'while'
    | connected=connection
    | 'break'
    | 'return'
    | left=simpleExpression (relation=('=' | ':=') right=expression)?
    ) about=description ';'
  ;

branch : condition=expression 'then' body=block ;

block : clauses+=clause* ;

connection : 'connect' '(' left=reference ',' right=reference ')' ;

iteratorList : iterators+=iterator (',' iterators+=iterator)* ;

iterator : identifier=IDENTIFIER ('in' range=expression)? ;

// ---- Expressions

// `else if` reads like `elseif`, so that a long table of cases does not nest.
expression
  : ('if' cases+=expression 'then' cases+=expression
     (('elseif' | 'else' 'if') cases+=expression 'then' cases+=expression)* 'else')?
    value=simpleExpression
  ;

simpleExpression
  : operands+=operand
    ( operators+=( ':' | 'or' | 'and' | '<' | '<=' | '>' | '>=' | '==' | '<>'
                 | '+' | '-' | '.+' | '.-' | '*' | '/' | '.*' | './' | '^' | '.^' )
      operands+=operand
    )*
  ;

operand
  : negation='not'? sign=('+' | '-' | '.+' | '.-')?
    ( literal=(INTEGER | REAL | STRING | 'false' | 'true' | 'end')
    | path=reference call=callArguments?
    | function=('der' | 'initial' | 'pure') call=callArguments
    | grouped=parentheses
    | array=arrayConstructor
    | matrix=matrixConstructor
    )
  ;

parentheses : '(' slots+=slot (',' slots+=slot)* ')' subscripts=subscriptList? ;

slot : value=expression? ;

arrayConstructor : '{' (items=expressionList ('for' indices=iteratorList)?)? '}' ;

matrixConstructor : '[' rows+=expressionList (';' rows+=expressionList)* ']' ;

expressionList : items+=expression (',' items+=expression)* ;

callArguments : '(' (arguments+=callArgument (',' arguments+=callArgument)* ('for' indices=iteratorList)?)? ')' ;

callArgument : (identifier=IDENTIFIER '=')? (value=expression | 'function' function=name bound=callArguments) ;

reference : global='.'? parts+=referencePart ('.' parts+=referencePart)* ;

referencePart : identifier=IDENTIFIER subscripts=subscriptList? ;

subscriptList : '[' subscripts+=subscript (',' subscripts+=subscript)* ']' ;

subscript : ':' | value=expression ;

name : global='.'? parts+=IDENTIFIER ('.' parts+=IDENTIFIER)* ;

description : caption=descriptionString note=annotation? ;

descriptionString : (pieces+=STRING ('+' pieces+=STRING)*)? ;

annotation : 'annotation' changes=argumentList ;

// ---- Tokens

ALGORITHM : 'algorithm' ;          AND : 'and' ;                ANNOTATION : 'annotation' ;    BLOCK : 'block' ;
BREAK : 'break' ;                  CLASS : 'class' ;            CONNECT : 'connect' ;          CONNECTOR : 'connector' ;
CONSTANT : 'constant' ;            DER : 'der' ;                DISCRETE : 'discrete' ;        EACH : 'each' ;
CONSTRAINEDBY : 'constrainedby' ;  ELSE : 'else' ;              ELSEIF : 'elseif' ;            ELSEWHEN : 'elsewhen' ;
ENCAPSULATED : 'encapsulated' ;    END : 'end' ;                ENUMERATION : 'enumeration' ;  EQUATION : 'equation' ;
EXPANDABLE : 'expandable' ;        EXTENDS : 'extends' ;        EXTERNAL : 'external' ;        FALSE : 'false' ;
FINAL : 'final' ;                  FLOW : 'flow' ;              FOR : 'for' ;                  FUNCTION : 'function' ;
IF : 'if' ;                        IMPORT : 'import' ;          IMPURE : 'impure' ;            IN : 'in' ;
INITIAL : 'initial' ;              INNER : 'inner' ;            INPUT : 'input' ;              LOOP : 'loop' ;
MODEL : 'model' ;                  NOT : 'not' ;                OPERATOR : 'operator' ;        OR : 'or' ;
OUTER : 'outer' ;                  OUTPUT : 'output' ;          PACKAGE : 'package' ;          PARAMETER : 'parameter' ;
PARTIAL : 'partial' ;              PROTECTED : 'protected' ;    PUBLIC : 'public' ;            PURE : 'pure' ;
RECORD : 'record' ;                REDECLARE : 'redeclare' ;    REPLACEABLE : 'replaceable' ;  RETURN : 'return' ;
STREAM : 'stream' ;                THEN : 'then' ;              TRUE : 'true' ;                TYPE : 'type' ;
WHEN : 'when' ;                    WHILE : 'while' ;            WITHIN : 'within' ;

OPEN_PARENTHESIS : '(' ;  CLOSE_PARENTHESIS : ')' ;
OPEN_BRACKET : '[' ;      CLOSE_BRACKET : ']' ;
OPEN_BRACE : '{' ;        CLOSE_BRACE : '}' ;

SEMICOLON : ';' ;  COMMA : ',' ;        DOT : '.' ;        COLON : ':' ;           EQUALS : '=' ;      ASSIGN : ':=' ;
PLUS : '+' ;       MINUS : '-' ;        STAR : '*' ;       SLASH : '/' ;           CARET : '^' ;
DOT_PLUS : '.+' ;  DOT_MINUS : '.-' ;   DOT_STAR : '.*' ;  DOT_SLASH : './' ;      DOT_CARET : '.^' ;
LESS : '<' ;       LESS_EQUAL : '<=' ;  GREATER : '>' ;    GREATER_EQUAL : '>=' ;  SAME : '==' ;       DIFFERENT : '<>' ;

IDENTIFIER : [_a-zA-Z] [_a-zA-Z0-9]* | '\'' (~['\\\n] | '\\' ~'\n')* '\'' ;
STRING : '"' (~["\\] | '\\' .)* '"' ;
INTEGER : DIGITS ;
REAL : (DIGITS '.' DIGITS? | '.' DIGITS) EXPONENT? | DIGITS EXPONENT ;

fragment DIGITS : [0-9]+ ;
fragment EXPONENT : [eE] [+\-]? DIGITS ;

SPACE : [ \t\n\f]+ -> skip ;
LINE_COMMENT : '//' ~'\n'* -> skip ;
BLOCK_COMMENT : '/*' (~'*' | '*'+ ~[*/])* '*'+ '/' -> skip ;

// No rule takes these two. They turn every fault in the text into a token that a message can point at.
UNCLOSED : '/*' | '"' | '\'' ;
STRAY : . ;
